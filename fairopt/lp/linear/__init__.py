"""Problems given as a mixed-integer linear model, solved with a proof that can be checked."""

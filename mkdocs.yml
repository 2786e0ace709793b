site_name: fairopt
site_description: The cheapest fair lottery, with a proof that anyone can check.
strict: true
use_directory_urls: false
hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
  palette: {primary: white}

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            show_overloads: false
            show_labels: false
            show_attribute_values: false
            separate_signature: true
            inherited_members: true
            members_order: source
            docstring_section_style: list
            # These serve the commands and the solver. They are not part of the public interface.
            filters:
              - "!^_"
              - "!^(lazy_json|table|csv_rows|timetable|columns|weighting|of|standings|headcounts)$"
              - "!^(make_solver|in_agent_order|expected_costs|split|as_returned|baseline_point)$"
              - "!^(holders|rank_chances|ranking|probabilities|certificate|is_named|required_certificate)$"

nav:
  - Home: README.md
  - Tutorials:
      - tutorials/order-a-queue.md
      - tutorials/allocate-by-choices.md
      - tutorials/prove-a-rule.md
  - How to:
      - inputs.md
      - outputs.md
      - draws.md
      - rotas.md
      - sweeps.md
      - your-own-mechanism.md
      - your-own-problem.md
  - Problems:
      - problems/README.md
      - problems/allocation.md
      - problems/assignment.md
      - problems/matching.md
      - problems/kidney.md
      - problems/flow.md
      - problems/routing.md
  - Reference:
      - commands.md
      - python.md
      - glossary.md
  - Mathematics:
      - mathematics.md
      - several-machines.md
      - paper.md
  - Formats:
      - certificates.md
      - linear-certificates.md
      - rule-certificates.md
      - draw-procedure.md
  - The project:
      - benchmarks.md
      - architecture.md

<?xml version="1.0" encoding="utf-8"?>
<testsuite name="shop" tests="4" time="51.7">
  <testcase name="test_checkout" time="41.5"/>
  <testcase name="test_login" time="2.1"/>
  <testcase name="test_search" time="7.8"/>
  <testcase name="test_prices" time="0.3"/>
</testsuite>

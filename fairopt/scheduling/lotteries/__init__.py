"""Lotteries over schedules, each in a form that takes O(n) space where there is one."""

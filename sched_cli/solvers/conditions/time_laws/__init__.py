"""Recognises how processing times change, whichever way the formula is spelt. A file answers one question:

linear      how do jobs compare that take base + rate * t?
order_free  does a set of jobs end at the same time in any order?
separable   do the jobs differ only by a size, which a factor in r and S multiplies? (`terms` does its algebra)
swaps       may this job take that one's place, at any position?
"""

"""Hypothesis tests as targets. The modules that import Hypothesis or pytest are imported only once one is met."""

"""Decides whether a call passed.

Exported tests carry a copy of what they need from here, so that they judge as a campaign does. These modules
therefore import only the standard library and each other, and no two of them define the same name.
"""

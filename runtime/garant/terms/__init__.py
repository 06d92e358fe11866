"""The compiled model as terms, which can be compared between two compilations and shown to a reader.

The IR refers to gates and nodes by position, and positions shift with any edit. A term is a tree that uses names
instead, so two versions of a spec have equal terms wherever they mean the same.
"""

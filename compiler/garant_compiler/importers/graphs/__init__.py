"""Readers of graph formats: node-link JSON, GraphML, GML, DOT and SNDlib. Each gives a `RawNetwork`."""

"""Compares two versions of a spec: the model, the indicators, the verdicts, single points and worst cases.

`comparison.compare` is the way in. It first compares the models: as they are written (`inventory`, `changes`,
`clauses`), and then as they are compiled (`compiled`). It then asks both versions the same `questions`, and compares
their `answers`.
"""

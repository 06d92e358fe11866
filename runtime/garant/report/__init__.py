"""Reports, made in three stages, which `writing.write_report` runs.

1. `collect` asks the session for everything, and gives the frozen records of `data`, which are in no language.
2. `sections` turns those records into the blocks of `document`, in one of the `languages`.
3. `render` writes the blocks as HTML or Markdown.
"""

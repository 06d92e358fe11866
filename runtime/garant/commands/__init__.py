"""The commands: a module for each, with its options, and `table`, which lists them. The other modules serve these.

Every start of Garant imports all the commands, to read their options. So that `--help` or a faulty call is answered at
once, a command imports what it computes with only inside its functions. Even `pathlib` would add a tenth to the start.
"""

"""The commands: a module for each, with its options, and `table`, which lists them. The other modules serve these.

Every start of Garant imports all the commands, to read their options. So a command imports the compiler, the runtime
and the output only inside its functions, and `--help` or a faulty call is answered at once.
"""

"""The command line: arguments in, exit code out.

Start with `main`, and follow one command into `commands`.

- `main`: the commands' names, arguments and help.
- `options`: the options that several commands share.
- `commands/`: what each command does, a module for each.
- `arguments`: checks and conversions of what was typed.
- `reading`: reads the items and limits of a command.
- `asking`: asks for the columns that a table lacks.
- `output`: notices, the progress bar, and handing over the result.
- `process`: threads, signals, standard streams and errors.
"""

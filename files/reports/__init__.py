"""Results for people: what each command shows, and how that is written to a screen or a file.

Start with `result`. A module of `content` makes a `Result`, and those of `formats` write it without knowing the
command that it came from.

- `result`: the one form in which every command hands over what it has.
- `views`: tables, headings and sentences for people.
- `fields`: the columns and wordings that several commands show.
- `problems`: a line for each row that has no answer, or has a note.
- `text`: users' text, made safe to show.
- `files`: writes a result to files, each in the format of its suffix.
- `content/`: what is shown, a module or folder for each command.
- `formats/`: how it is written: terminal, workbook, page, LaTeX and Markdown.
- `charts/`: how it is drawn.
"""

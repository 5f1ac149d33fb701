"""The general model. Each feature has one file; `cases` lists the cases, and `model` builds one."""

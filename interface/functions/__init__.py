"""The public functions that read tables or write files, and `Model`. Start with `plan`.

Each reads its input, calls a runner or the shop, and warns of what there is to tell. The functions that need no file,
such as `solve`, stand in `runners/`.
"""

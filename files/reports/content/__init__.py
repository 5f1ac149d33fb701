"""What the layer's commands show: each module or folder turns one command's outcome into a `Result`.

Start with `comparison`, which is short. No module imports a chart until that is drawn, as matplotlib is slow to load.
The shop's commands have their reports beside them, in `shop/`.
"""

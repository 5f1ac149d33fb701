"""Charts, drawn without pyplot and so without a screen or global state. Start with `canvas`.

Every module here imports matplotlib, so others import them only when a chart is asked for.
"""

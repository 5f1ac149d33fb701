"""Charts, drawn without pyplot and so without a screen or global state.

Every module here imports matplotlib, so others import them only when a chart is asked for. Start with `canvas`.

- `canvas`: the common style, empty panels, and a chart as the bytes of a file.
- `explanation`: the reasons for a plan, and the stock over time.
- `sweep`: lines over the varied values, or a tornado chart.
- `replay`: each item's stock on the replayed days.
- `forecast`: each item's records, forecast and range.
- `balance`, `item`: the weeks ahead against the credit line; one item's sales and stock, for the web page.
- `landscape`: a declared model's objective around its optimum.
- `fit`: the share that is still sound, as recorded and as fitted.
"""

"""What takes long, beside the server. Start reading at `scheduler`.

- `scheduler`: which job is next, in two lanes; `worker`: the process that runs it.
- `task`: what every job is given.
- `reading`: the job that reads a dropped file; `contents`: what it holds; `file_read`: what becomes of it.
- `morning`: the plan, and today's order.
- `studies`: the weeks ahead and the replay; `track_record`: whether it has paid.
- `replanning`: a supplier's other terms, and the review of the plan; `proposals`: how those are taken over.
- `learning`: the figures that the books belie, and what mending each is worth.
- `outcomes`: what the jobs give, and how each is put into the store. Only the server writes to that.
- `wording`: messages as sentences, without their remedies.
"""

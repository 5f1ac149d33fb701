"""`termlot app`: a web page for one buyer on one computer. It decides nothing itself. Start reading at `web.server`.

- `web/`: the server and its screens. They only read the store, and change it.
- `work/`: what takes long, in processes beside the server: reading a file, the morning, the weeks ahead.
- `shop/`: the store as the plain tables that `termlot order` takes. Every result is made from those.
- `store/`: one SQLite file.
"""

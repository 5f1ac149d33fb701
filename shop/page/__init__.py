"""`termlot app`: a web page for one buyer on one computer. It decides nothing itself. Start at `web.server`.

`web/` has the server and its screens, which only read the books and change them. `work/` has what takes long, in
processes beside the server.
"""

"""Twelve published models, each with its paper's own symbols, approximations and errors. Times are years.

Start with `tripathi`, the shortest. "Error kept" marks where a paper is wrong and is followed all the same. The
docstring of a constraint is the message for a row that breaks it.

- `tripathi`: Tripathi and Pandey (2015).
- `tripathy`: Tripathy and Pradhan (2012).
- `shah`: Shah, Shukla and Shah (2009).
- `jain`: Jain, Advani and Kumar (2008), and Jain and Kumar (2009).
- `gor_cost`: the five models of least cost in Gor's thesis (2003).
- `gor_profit`: its two models of greatest profit.
- `equivalents`: each paper's nearest item of the general model.
- `sources`: the list of the papers, with what `reproduce` needs to know of each.
"""

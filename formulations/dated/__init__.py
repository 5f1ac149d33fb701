"""The dated plan: a mixed-integer linear model of some weeks' orders and payments. Start reading at `model`.

- `problem`: what is given, as plain records. Days count from 0, which is today.
- `ageing`: an item's periods, and what a unit of each lot takes, holds and loses in them.
- `buying`: packs, price bands, deliveries, and each invoice's way to pay.
- `selling`: each lot's sales, the lost ones, and the stock.
- `account`: the balance, and the credit line.
- `caps`: limits that hold on each day.
"""

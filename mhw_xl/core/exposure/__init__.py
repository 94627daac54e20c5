"""What a netting set may come to be worth, and the price of its counterparty failing.

`holdings` breaks the trades into `flows` and `exercises`, which are valued on a `state_grid`. `timeline` chooses the
dates with the help of a cheap `proxy`. `profile` finds each date's exposure by the `integral` or on `paths`, and
`adjustments` sums it into CVA, DVA and FVA.

Throughout, days count from the value date, and H, V and γ are those of `model.dynamics`. A *trade group* is what
exposure is allocated to: each trade if that is asked for, and else the whole set as group 0.
"""

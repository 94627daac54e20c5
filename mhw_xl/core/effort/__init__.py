"""How long a job will take, known before it starts.

Nothing is timed, so that the same inputs are accepted or refused on every machine. The work is counted from each
trade's first and last dates, and the seconds of each unit were fitted on one core of the benchmark's machine.
`python -m tests.benchmarks estimates` compares them with the clock.
"""

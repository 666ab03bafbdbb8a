"""The kinds of target. `interface` says what each has to do, and `kinds` lists them."""

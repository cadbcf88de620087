def warm_start(explorer, finals, guess):
    pass

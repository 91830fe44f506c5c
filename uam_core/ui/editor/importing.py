def panel(city):
    pass

def start_from_sample(*a): pass

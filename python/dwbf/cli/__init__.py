def main(a=None): pass

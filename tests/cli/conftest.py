from support.one_parser import one_parser  # noqa: F401

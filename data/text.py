from .cell_text import as_text, folded, is_empty, key_of, plain_header, words_of  # noqa: F401  # MOVED
from .messages import Notice, count, first_few, for_shell, option, quoted, suggest, warn  # noqa: F401  # MOVED

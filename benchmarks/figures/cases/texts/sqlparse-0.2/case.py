import sqlparse


def tidy(text):
    sqlparse.format(text, reindent=True, strip_comments=True)
    return sqlparse.format(text, reindent_aligned=True)

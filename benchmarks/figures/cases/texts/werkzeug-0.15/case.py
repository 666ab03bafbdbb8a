from werkzeug import http


def read_headers(text):
    http.parse_range_header(text)
    http.parse_content_range_header(text)
    http.parse_accept_header(text)
    http.parse_options_header(text)
    http.parse_etags(text)
    http.parse_date(text)

-- A name with single spaces, and without the markup, colour codes and control characters that crawlers leave.
CASE
  WHEN @matches({{name}}, '[\x00-\x1F\xA0\x{1680}\x{2000}-\x{200B}\x{202F}\x{205F}\x{3000}&<]|  ')
  THEN trim(@replace_matches(replace({{name}}, '&amp;', '&'),
    '(?:\x1B\[[0-9;]*m|</?(?:b|i|p|br|span|strong) ?/?>|&nbsp;|[\x00-\x20\xA0\x{1680}\x{2000}-\x{200B}\x{202F}\x{205F}\x{3000}])+', ' '))
  ELSE @trim_spaces({{name}})
END

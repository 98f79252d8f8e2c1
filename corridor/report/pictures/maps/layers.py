"""What lies over what on a map: a higher number covers a lower one."""

STUBS = 1
CASINGS = 2
ROADS = 3
QUEUES = 3.5
OVERLAYS = 4
DETAIL_OUTLINE = 5
ARROWS = 6
LEADERS = 6.5
LETTERS = 7
SCALE_BAR = 8
DETAIL = 8
LABELS = 9
LEGEND = 10

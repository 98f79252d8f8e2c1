"""Write a made-up trumpet's result for QGIS, the web, a spreadsheet and a client."""

import corridor

result = corridor.evaluate(corridor.sample("trumpet"))
for name in ("trumpet.gpkg", "trumpet.geojson", "trumpet.xlsx", "trumpet.png", "trumpet.html"):
    result.write(name)
    print("Wrote", name)

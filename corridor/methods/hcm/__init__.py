"""HCM, 6th and 7th edition (not 7.1). Its equations work in US units."""

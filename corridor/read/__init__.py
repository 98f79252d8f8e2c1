"""Files and frames in; typed columns, links and graphs out."""

"""HCM, 6th and 7th edition; `hcm71` builds on it.

The equations work in US units: flows in pc/h, speeds in mi/h and lengths in feet. Their arguments are arrays that
broadcast against each other. Each gives its intermediate values under the manual's names, for the worksheet. Beyond
capacity those mean nothing.
"""

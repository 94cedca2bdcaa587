# For `fdsolve assess`. The scan is made up, and so is the one before it, scanned-belt-before.csv.
# The list may as well be the scanner's workbook: breaks: scan.xlsx
title: ST2500 conveyor belt after a scan
belt: {rating: ST2500, width: 1600 mm}
length: 2400 m
ends: loop
load: {total: 450 kN}
required_safety_factor: 5
breaks: scanned-belt.csv

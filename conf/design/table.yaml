# Your own CSV table, a column for each variable. Needs: file.
kind: table

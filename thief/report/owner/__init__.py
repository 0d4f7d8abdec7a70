"""What a battery's owner gets: each battery's profit, how sure it is, and the workbook behind it."""

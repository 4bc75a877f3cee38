"""What a wind field is made from, and the files that hold one."""

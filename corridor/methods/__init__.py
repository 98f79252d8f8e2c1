"""Rating methods: functions over arrays, which know no files, graphs or frames."""

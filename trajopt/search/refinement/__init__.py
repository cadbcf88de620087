"""From candidates of a smoothed model to judged transfers of the exact one."""

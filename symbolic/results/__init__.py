"""Plain records, and the expressions and statements that they hold."""

"""Every outside kind of law, behind one ``Lifetime``."""

from .disks import cut_to_disk as cut_to_disk
from .opening import cut_open as cut_open
from .removal import remove_handles as remove_handles
from .splitting import split as split

from .disks import cut_to_disk as cut_to_disk
from .fitting import split_to_fit as split_to_fit
from .opening import cut_open as cut_open
from .removal import remove_handles as remove_handles
from .splitting import split as split

/* Reading the LZF compression that h5py brings along, and that HDF5 itself lacks. */
#ifndef COP_IO_LZF_H
#define COP_IO_LZF_H

/* Registers the filter with HDF5. */
void cop_register_lzf(void);

#endif

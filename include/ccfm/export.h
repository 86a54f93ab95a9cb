#ifndef CCFM_EXPORT_H
#define CCFM_EXPORT_H

/* Marks what the shared library exports. */
#define CCFM_API __attribute__((visibility("default")))

#endif

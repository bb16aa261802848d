/** Why a file operation failed, with the number and the words that Linux has for it. */
export const ERRNO = {
  EPERM: { number: 1, message: 'Operation not permitted' },
  ENOENT: { number: 2, message: 'No such file or directory' },
  EBADF: { number: 9, message: 'Bad file descriptor' },
  EACCES: { number: 13, message: 'Permission denied' },
  EBUSY: { number: 16, message: 'Device or resource busy' },
  EEXIST: { number: 17, message: 'File exists' },
  ENOTDIR: { number: 20, message: 'Not a directory' },
  EISDIR: { number: 21, message: 'Is a directory' },
  EINVAL: { number: 22, message: 'Invalid argument' },
  ESPIPE: { number: 29, message: 'Illegal seek' },
  EROFS: { number: 30, message: 'Read-only file system' },
  ENAMETOOLONG: { number: 36, message: 'File name too long' },
  ENOSYS: { number: 38, message: 'Function not implemented' },
  ENOTEMPTY: { number: 39, message: 'Directory not empty' },
  ELOOP: { number: 40, message: 'Too many levels of symbolic links' },
  EILSEQ: { number: 84, message: 'Invalid or incomplete multibyte or wide character' },
} as const;

/** Operations answer one in place of their result, since scripts look for missing files all the time. */
export type Errno = keyof typeof ERRNO;

export const isErrno = (answer: unknown): answer is Errno => typeof answer === 'string';

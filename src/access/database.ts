import type { DatabaseFile } from '../store/database.js';

export const ACCESS_FILE: DatabaseFile = {
  name: 'access.db',
  isDurable: true,
  migrations: [
    `CREATE TABLE users (name TEXT PRIMARY KEY COLLATE NOCASE, password TEXT NOT NULL, record TEXT NOT NULL) STRICT;
     CREATE TABLE tokens (name TEXT PRIMARY KEY COLLATE NOCASE, digest TEXT NOT NULL, record TEXT NOT NULL) STRICT;
     CREATE TABLE cookies (
       digest TEXT PRIMARY KEY,
       kind TEXT NOT NULL,
       user TEXT NOT NULL,
       expires_at INTEGER NOT NULL
     ) STRICT;
     CREATE TABLE changes (
       id INTEGER PRIMARY KEY,
       time TEXT NOT NULL,
       by TEXT NOT NULL,
       action TEXT NOT NULL,
       name TEXT NOT NULL,
       detail TEXT NOT NULL
     ) STRICT;`,
  ],
};

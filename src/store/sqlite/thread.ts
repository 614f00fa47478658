import { answerCalls } from '../../support/thread.js';
import { SqliteFile } from './file.js';

answerCalls(new SqliteFile());

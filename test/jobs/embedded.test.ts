// The behaviour that every backend must have, in the embedded mode.
import { startService } from '../helpers/service.ts';
import { tenantsSuite } from '../tenants/tenants.suite.ts';
import { budgetsSuite } from './budgets.suite.ts';
import { jobsSuite } from './jobs.suite.ts';
import { liveControlSuite } from './live-control.suite.ts';
import { requestsSuite } from './requests.suite.ts';

jobsSuite(startService);
requestsSuite(startService);
budgetsSuite(startService);
liveControlSuite(startService);
tenantsSuite(startService);

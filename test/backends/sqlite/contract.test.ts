// The behaviour that every backend must have, in the embedded mode.
import { startService } from '../../helpers/service.ts';
import { budgetsSuite } from '../../scheduling/budgets.suite.ts';
import { bundlesSuite } from '../../scheduling/bundles.suite.ts';
import { callsSuite } from '../../scheduling/calls.suite.ts';
import { eventsSuite } from '../../scheduling/events.suite.ts';
import { interpretersSuite } from '../../scheduling/interpreters.suite.ts';
import { jobsSuite } from '../../scheduling/jobs.suite.ts';
import { liveControlSuite } from '../../scheduling/live-control.suite.ts';
import { neighboursSuite, threadsSuite } from '../../scheduling/neighbours.suite.ts';
import { requestsSuite } from '../../scheduling/requests.suite.ts';
import { deletedScriptsSuite, scriptsSuite } from '../../scheduling/scripts.suite.ts';
import { tenantsSuite } from '../../scheduling/tenants.suite.ts';

jobsSuite(startService);
requestsSuite(startService);
bundlesSuite(startService);
budgetsSuite(startService);
neighboursSuite(startService);
threadsSuite(startService);
liveControlSuite(startService);
tenantsSuite(startService);
interpretersSuite(startService);
scriptsSuite(startService);
deletedScriptsSuite(startService);
eventsSuite(startService);
callsSuite(startService);

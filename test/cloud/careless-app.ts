import { Bucket } from 'aws-cdk-lib/aws-s3';
import { stack } from '../../infra/app.ts';

new Bucket(stack, 'Careless');
